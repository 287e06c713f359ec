# yaml-language-server: $schema=../feed.schema.json
name: environment
title: City environment sensors
description: Temperature, humidity and pressure, sent over MQTT.

timezone: UTC
interval: 10s
gap: 2m
window: 5m
lateAfter: 10m

station:
  column: sensor_id
time:
  column: timestamp

columns:
  sensor_id: { label: Sensor }
  location: {}

metrics:
  temperature:
    unit: °C
    range: { fail: [-60, 70], suspect: [-30, 50] }
    spike: { suspect: 8, fail: 15 }
    flatLine: { tolerance: 0.005, suspect: 30m, fail: 1h }
  humidity:
    unit: "%"
    range: { fail: [0, 100] }
  pressure:
    unit: hPa
    range: { fail: [300, 1100], suspect: [870, 1085] }

groupings:
  by_location: { label: By location and time, by: [location], every: window }

alerts:
  heat: { kind: threshold, metric: temperature, above: 38, clear: 35, for: 5m }
  faulty_thermometer: { kind: faulty, metric: temperature }
  stuck_thermometer: { kind: stuck, metric: temperature }
  silent_sensor: { kind: silent, after: 15m }

sources:
  mqtt: { topic: iot/sensors }
  kafka: { topic: sensor_data }
