/**
 * Why a value cannot be converted, as the end of a sentence about its field. It is thrown inside conversion and
 * never leaves it.
 */
export class Refusal {
  constructor(readonly fault: string) {}
}
