/** Returns the object that it is given, so that a subclass adds its private fields to that. */
class Given {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is what the class is for
    return object;
  }
}

/** A private field shows in no listing or comparison, and costs less than a `WeakMap` of a million rows. */
class Lined extends Given {
  #line = 0;

  static read(row: object): number | undefined {
    return #line in row ? row.#line : undefined;
  }

  static write(row: object, line: number): void {
    (#line in row ? row : new Lined(row)).#line = line;
  }
}

/** Notes the line of a file at which a row begins, and returns the row. */
export function withLine<Row extends object>(row: Row, line: number): Row {
  Lined.write(row, line);
  return row;
}

/** The line at which a row begins, if it was read from a file. */
export function lineOf(row: object): number | undefined {
  return Lined.read(row);
}
