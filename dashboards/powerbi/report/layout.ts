import type { Visual } from "./visuals";

/** Visuals side by side, each with its share of the width. */
export interface Band {
  height: number;
  cells: [share: number, visual: Visual][];
}

export interface Page {
  /** Letters, digits and hyphens. */
  name: string;
  title: string;
  bands: Band[];
}

export interface Placed {
  position: { x: number; y: number; width: number; height: number };
  visual: Visual;
}

export const PAGE_WIDTH = 1280;
const LEAST_PAGE_HEIGHT = 720;
const GAP = 12;

/** Stacks the bands; the page grows to hold them. */
export function layOut(bands: Band[]): { height: number; placed: Placed[] } {
  const placed: Placed[] = [];
  let y = GAP;
  for (const { height, cells } of bands) {
    const unit = (PAGE_WIDTH - GAP * (cells.length + 1)) / cells.reduce((sum, [share]) => sum + share, 0);
    let x = GAP;
    for (const [share, visual] of cells) {
      const width = Math.floor(share * unit);
      placed.push({ position: { x, y, width, height }, visual });
      x += width + GAP;
    }
    y += height + GAP;
  }
  return { height: Math.max(y, LEAST_PAGE_HEIGHT), placed };
}
