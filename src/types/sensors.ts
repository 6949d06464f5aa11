/** One temperature sensor, in degrees Celsius. */
export interface Temperature {
  /** The driver's name for the chip. Two chips may share one. */
  chip: string;
  /** What the sensor measures, where the chip says. */
  label: string | null;
  /** Now. */
  current: number;
  /** The upper limit for normal work. */
  high: number | null;
  /** Where the machine shuts down. */
  critical: number | null;
}

/** One fan. */
export interface Fan {
  /** The driver's name for the chip. Two chips may share one. */
  chip: string;
  /** What the fan cools, where the chip says. */
  label: string | null;
  /** Revolutions a minute. */
  rpm: number;
}

/** The machine's batteries, taken together. */
export interface Battery {
  /** How full they are, from 0 to 100. */
  percent: number;
  /** Whether the machine has outside power. */
  pluggedIn: boolean | null;
  /** Seconds until they are empty. Null while plugged in, or where there is no estimate. */
  timeLeft: number | null;
}
