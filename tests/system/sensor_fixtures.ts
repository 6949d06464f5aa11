// Sensors and batteries as the files of /sys/class.

export type Devices = Record<string, Record<string, string | number>>;

export function filesOf(devices: Devices) {
  return Object.fromEntries(
    Object.entries(devices).flatMap(([device, attributes]) =>
      Object.entries(attributes).map((
        [name, value],
      ) => [`sys/class/${device}/${name}`, `${value}\n`])
    ),
  );
}

export const SENSORS: Devices = {
  "hwmon/hwmon10": { name: "coretemp", temp1_input: 52000, temp1_label: "Package id 1" },
  "hwmon/hwmon2": {
    name: "coretemp",
    temp10_input: 45500,
    temp2_input: -5000,
    temp2_label: "Core 0",
    temp2_max: 87000,
    temp2_crit: 103000,
  },
  // A read of a directory fails, as does that of a sensor whose radio is off.
  "hwmon/hwmon3": { "name": "iwlwifi_1", "temp1_input/error": "" },
  "hwmon/hwmon4/device": { name: "w83627", temp1_input: 30000, temp1_max: 0, fan1_input: 0 },
  "hwmon/hwmon5": { name: "nvme", temp1_input: 33850, temp1_max: 65261850, temp2_input: -273150 },
  "hwmon/hwmon6": { name: "cpu_thermal", temp1_input: 60000, temp2_input: 1, temp2_fault: 1 },
  "hwmon/hwmon7": { name: "dell_smm", fan1_input: 2400, fan1_label: "CPU", fan2_input: "N/A" },
  "thermal/thermal_zone0": { type: "cpu-thermal", temp: 60000 },
  "thermal/thermal_zone1": {
    type: "GPU-therm",
    temp: 35000,
    trip_point_0_type: "critical",
    trip_point_0_temp: 102500,
    trip_point_1_type: "passive",
    trip_point_1_temp: 95000,
    trip_point_2_type: "passive",
    trip_point_2_temp: -274000,
  },
  "thermal/thermal_zone2": { "type": "pch", "temp/error": "" },
  "thermal/cooling_device0": { type: "Processor", temp: 1 },
};

export const ENERGY = {
  type: "Battery",
  status: "Discharging",
  energy_now: 30e6,
  energy_full: 40e6,
  power_now: 10e6,
};
export const CHARGE = {
  type: "Battery",
  status: "Discharging",
  charge_now: 1e6,
  charge_full: 2e6,
  current_now: -5e5,
  voltage_min_design: 10e6,
};
export const MOUSE = { type: "Battery", scope: "Device", capacity: 5, status: "Discharging" };
