// A battery, a charger and a thermal zone for the guest. Their readings come from the scratch
// registers of two spare serial ports, which a test sets through /dev/port.
DefinitionBlock ("", "SSDT", 2, "HPULSE", "DEVICES", 1) {
  OperationRegion (\SCR2, SystemIO, 0x2FF, 1)
  Field (\SCR2, ByteAcc, NoLock, Preserve) { PRCT, 7, PLUG, 1 }
  OperationRegion (\SCR3, SystemIO, 0x3EF, 1)
  Field (\SCR3, ByteAcc, NoLock, Preserve) { DEGC, 8 }

  Device (\_SB.AC0) {
    Name (_HID, "ACPI0003")
    Method (_PSR) { Return (PLUG) }
  }

  // It holds 50,000 mWh, and the flow is 10,000 mW either way.
  Device (\_SB.BAT0) {
    Name (_HID, EisaId ("PNP0C0A"))
    Name (_STA, 0x1F)
    Name (_BIF, Package () { 0, 50000, 50000, 1, 12000, 0, 0, 1, 1, "Test", "1", "LION", "Test" })
    Name (STAT, Package () { 0, 10000, 0, 12000 })
    Method (_BST) {
      STAT [0] = PLUG + 1
      STAT [2] = PRCT * 500
      Return (STAT)
    }
  }

  // ACPI counts tenths of a kelvin.
  ThermalZone (\_TZ.TZ0) {
    Method (_TMP) { Return (2732 + DEGC * 10) }
    Name (_CRT, 4002)
  }
}
