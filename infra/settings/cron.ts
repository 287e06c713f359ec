const FIELDS = [
  { least: 0, most: 59 },
  { least: 0, most: 23 },
  { least: 1, most: 31 },
  { least: 1, most: 12, names: /^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$/i },
  { least: 0, most: 7, names: /^(sun|mon|tue|wed|thu|fri|sat)$/i },
];

const PART = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/[1-9]\d*)?$/;

/** The unix-cron form that Cloud Scheduler takes. It would otherwise refuse a schedule in the middle of an update. */
export function isCronSchedule(schedule: string): boolean {
  const fields = schedule.trim().split(/\s+/);
  return (
    fields.length === FIELDS.length &&
    FIELDS.every(({ least, most, names }, position) =>
      fields[position]?.split(",").every((part) => {
        const isValue = (word: string | undefined): boolean =>
          word === undefined || names?.test(word) || (/^\d+$/.test(word) && +word >= least && +word <= most);
        return PART.exec(part)?.slice(1).every(isValue);
      }),
    )
  );
}
