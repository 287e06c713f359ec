# yaml-language-server: $schema=../feed.schema.json
name: air
title: Air quality
description: City air quality sensors, dropped as CSV files.

timezone: Australia/Melbourne
interval: 15m
gap: 90m
window: 1h
lateAfter: 30m

station:
  column: sensor_id
time:
  column: timestamp
format:
  dateOrder: day-first

columns:
  sensor_id: { label: Sensor }
  location: {}

# Column names vary between drops. One that is not listed here is reported by name: add it, then run `rebuild`.
metrics:
  air_quality_index:
    aliases: [AQI]
    referenceLines: [100]
    range: { fail: [0, 1000], suspect: [0, 500] }

groupings:
  by_location: { label: By location and time, by: [location], every: window }
  peak_hours: { label: Peak hours, by: [location], every: hour_of_day }

alerts:
  poor_air: { kind: threshold, metric: air_quality_index, above: 100, clear: 90 }
  very_poor_air: { kind: threshold, metric: air_quality_index, above: 150, clear: 135, severity: critical }
  faulty_sensor: { kind: faulty, metric: air_quality_index }
  silent_sensor: { kind: silent, after: 6h, severity: info }
