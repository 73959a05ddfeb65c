type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly `T`. */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual, expected: Expected]): void;
};

/** Compiles only if the value can be given where a `T` is wanted. */
export declare function accepts<T>(value: T): void;

/** Some value of a type, about which the compiler knows no more. */
export declare function some<T>(): T;
