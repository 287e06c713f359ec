/** A row of the alerts table. */
export interface Alert {
  alert_id: string;
  feed: string;
  rule: string;
  kind: string;
  severity: string;
  metric: string | null;
  station_id: number;
  station: string;
  series: string;
  started_at: string;
  opened_at: string;
  cleared_at: string | null;
  value: number | null;
}
