# yaml-language-server: $schema=../feed.schema.json
name: ltm
title: Acidified lakes and streams
description: Water chemistry from the US EPA's Long-Term Monitoring programme.
credit:
  text: Data from the US Environmental Protection Agency

timezone: America/New_York
interval: 30d
gap: 120d
window: 1d

station:
  column: site_id
key: [program_id, sample_location]
time:
  column: date_smp
format:
  dateOrder: month-first

columns:
  site_id: { label: Site }
  program_id: { label: Program }
  sample_location: {}
  sample_type: {}
  waterbody_type: {}
  sample_depth: { type: number }
  time_smp: { description: The time of sampling as the program wrote it. }

# Negative ANC is real, and marks the most acidic sites. Small negative concentrations are real lab results.
metrics:
  anc_ueq_l: { label: Acid neutralising capacity, unit: µeq/L, parameter: ANC, range: { fail: [-1000, 10000] } }
  ca_ueq_l: { label: Calcium, unit: µeq/L, parameter: CA, range: { fail: [-10, null] } }
  chl_a_ug_l: { label: Chlorophyll a, unit: µg/L, parameter: CHL_A, range: { fail: [-10, null] } }
  cl_ueq_l: { label: Chloride, unit: µeq/L, parameter: CL, range: { fail: [-10, null] } }
  cond_um_cm: { label: Conductivity, unit: µS/cm, parameter: COND, range: { fail: [0, null] } }
  doc_mg_l: { label: Dissolved organic carbon, unit: mg/L, parameter: DOC, range: { fail: [-10, null] } }
  f_ueq_l: { label: Fluoride, unit: µeq/L, parameter: F, range: { fail: [-10, null] } }
  k_ueq_l: { label: Potassium, unit: µeq/L, parameter: K, range: { fail: [-10, null] } }
  mg_ueq_l: { label: Magnesium, unit: µeq/L, parameter: MG, range: { fail: [-10, null] } }
  na_ueq_l: { label: Sodium, unit: µeq/L, parameter: NA, range: { fail: [-10, null] } }
  nh4_ueq_l: { label: Ammonium, unit: µeq/L, parameter: NH4, range: { fail: [-10, null] } }
  no3_ueq_l: { label: Nitrate, unit: µeq/L, parameter: NO3, range: { fail: [-10, null] } }
  n_td_ueq_l: { label: Total dissolved nitrogen, unit: µeq/L, parameter: N_TD, range: { fail: [-10, null] } }
  ph_eq: { label: Air-equilibrated pH, parameter: PH_EQ, range: { fail: [0, 14] } }
  ph_fld: { label: Field pH, parameter: PH_FLD, range: { fail: [0, 14] } }
  ph_lab: { label: Lab pH, parameter: PH_LAB, range: { fail: [0, 14] } }
  ph_stvl: { label: pH (STVL), parameter: PH_STVL, range: { fail: [0, 14] } }
  p_tl_ueq_l: { label: Total phosphorus, unit: µeq/L, parameter: P_TL, range: { fail: [-10, null] } }
  secchi_m: { label: Secchi depth, unit: m, parameter: SECCHI, range: { fail: [0, 100] } }
  sio2_mg_l: { label: Silica, unit: mg/L, parameter: SIO2, range: { fail: [-10, null] } }
  so4_ueq_l: { label: Sulfate, unit: µeq/L, parameter: SO4, range: { fail: [-10, null] } }
  wtemp_deg_c: { label: Water temperature, unit: °C, parameter: WTEMP, range: { fail: [-5, 45], suspect: [-1, 35] } }

references:
  sites:
    description: Where each site is, and its watershed.
    match: [site_id, program_id]
    coordinates: { latitude: latdd, longitude: londd }
    columns:
      site_id: {}
      program_id: {}
      site_name: {}
      latdd: { type: number }
      londd: { type: number }
      latdd_centroid: { type: number }
      londd_centroid: { type: number }
      comid: {}
      featureid: {}
      county: {}
      state: {}
      ecoregion_i: {}
      ecoregion_ii: {}
      ecoregion_iii: {}
      ecoregion_iv: {}
      econame_i: {}
      econame_ii: {}
      econame_iii: {}
      econame_iv: {}
      lake_depth_max: { type: number }
      lake_depth_mean: { type: number }
      lake_ret: { type: number }
      lake_area_ha: { type: number }
      lake_area_nhd2: { type: number }
      wshd_area_ha: { type: number }
      site_elev: { type: number }
      wshd_elev_avg: { type: number }
      wshd_elev_min: { type: number }
      wshd_elev_max: { type: number }
      wshd_slope_avg: { type: number }
      update_date: {}
  methods:
    description: The lab method for each program, parameter and range of years.
    match: [program_id]
    valid: { from: start_year, to: end_year }
    perMetric: { parameter: parameter, show: method }
    columns:
      program_id: {}
      parameter: {}
      start_year: { type: number }
      end_year: { type: number }
      method: {}
      method_description: {}

groupings:
  by_site: { label: Means for each site, by: [site_id], every: all_time }
  yearly: { label: Yearly by program, by: [program_id], every: year }

sources:
  kafka: { topic: acidified-water-topic }

dashboard:
  metrics: [ph_lab, so4_ueq_l, anc_ueq_l, no3_ueq_l, ca_ueq_l, doc_mg_l]
