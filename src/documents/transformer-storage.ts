import { Exclude, type ExposeOptions, type TransformFnParams, type TransformOptions } from 'class-transformer';
// @ts-expect-error The package has no types at this path. It is the decorators' record, without the rest.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { ModelError } from '../../decorators/errors.js';
import type { Class } from '../../decorators/options.js';

interface Storage {
  getStrategy(type: unknown): 'excludeAll' | 'exposeAll' | 'none';
  getExposedProperties(type: Class, direction: number): string[];
  getExcludedProperties(type: Class, direction: number): string[];
  findExposeMetadata(type: Class, name: string): { options?: ExposeOptions } | undefined;
  findTransformMetadatas(
    type: Class,
    name: string,
    direction: number,
  ): { transformFn(params: TransformFnParams): unknown; options?: TransformOptions }[];
}

/** Each build of the package has a record of its own. Node takes the first; only a bundler gets to the others. */
const BUILDS: readonly (() => Storage)[] = [
  () => defaultMetadataStorage,
  () => require('class-transformer/esm5/storage.js').defaultMetadataStorage,
  () => require('class-transformer/esm2015/storage.js').defaultMetadataStorage,
];

function findStorage(): Storage {
  class Probe {}
  Exclude()(Probe);
  let cause: unknown;
  for (const build of BUILDS) {
    try {
      if (build().getStrategy(Probe) === 'excludeAll') return build();
    } catch (error) {
      cause = error;
    }
  }
  const fix = 'Keep class-transformer out of the bundle.';
  throw new ModelError(`The decorators of class-transformer cannot be read, so @Exclude would do nothing. ${fix}`, {
    cause,
  });
}

let storage: Storage | undefined;

/** The record that class-transformer's decorators write to. */
export function transformerStorage(): Storage {
  storage ??= findStorage();
  return storage;
}
