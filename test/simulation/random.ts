import { skip } from './account/verdict.js';

const NEIGHBOURS = 400;
const SHARED = 30;

/** A seeded source of choices. */
export class Random {
  private state: number;

  constructor(private readonly seed: number) {
    this.state = Math.imul(seed, 0x2c1b3c6d) >>> 0;
  }

  /**
   * One of a few sources that neighbouring seeds share, for choices that decide the text of a statement. The server
   * takes far longer to plan a new text than to run it, so each is tried on many graphs before the next ones come.
   */
  shared(count = SHARED): Random {
    return new Random(~(Math.floor(this.seed / NEIGHBOURS) * SHARED + Math.floor(this.next() ** 2 * count)));
  }

  /** A number from 0 up to, but not including, 1. */
  private next(): number {
    this.state = (this.state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  chance(share: number): boolean {
    return this.next() < share;
  }

  /** One of the choices. With none, the step that asked is not taken. */
  pick<T>(choices: readonly T[]): T {
    return choices.length > 0 ? choices[this.below(choices.length)] : skip();
  }

  /** As `pick`, but the earlier a choice stands, the likelier it is. */
  early<T>(choices: readonly T[]): T {
    return choices.length > 0 ? choices[Math.floor(this.next() ** 3 * choices.length)] : skip();
  }

  weighted<T>(choices: readonly (readonly [T, number])[]): T {
    let left = this.next() * choices.reduce((sum, [, weight]) => sum + weight, 0);
    for (const [choice, weight] of choices) {
      left -= weight;
      if (left < 0) return choice;
    }
    return skip();
  }

  some<T>(choices: readonly T[], share: number): T[] {
    return choices.filter(() => this.chance(share));
  }
}
