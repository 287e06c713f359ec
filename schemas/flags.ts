/** QARTOD quality flags. */
export const Flag = { pass: 1, notEvaluated: 2, suspect: 3, fail: 4, missing: 9 } as const;
export type Flag = (typeof Flag)[keyof typeof Flag];

export const FLAG_LABELS: Record<Flag, string> = {
  1: "pass",
  2: "not evaluated",
  3: "suspect",
  4: "fail",
  9: "missing",
};
