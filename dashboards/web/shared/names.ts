/** Puts "Sensor 2" before "Sensor 10". */
export const compareNames = new Intl.Collator("en", { numeric: true }).compare;
