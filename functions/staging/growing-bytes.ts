const MOST_BYTES_OF_A_CHARACTER = 3;

/** Joins many small pieces with less work than joining strings and encoding them. */
export class GrowingBytes {
  private bytes = Buffer.allocUnsafe(64 * 1024);
  private length = 0;

  add(piece: Uint8Array): void {
    this.makeRoom(piece.length);
    this.bytes.set(piece, this.length);
    this.length += piece.length;
  }

  addText(text: string): void {
    this.makeRoom(text.length * MOST_BYTES_OF_A_CHARACTER);
    this.length += this.bytes.write(text, this.length);
  }

  /** Gives a copy of all that was added, and starts again. */
  take(): Buffer {
    const taken = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  private makeRoom(size: number): void {
    if (this.length + size > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.length + size));
  }
}
