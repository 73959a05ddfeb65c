import { Exclude } from 'class-transformer';
import { transformerRules } from '../../../src/documents/transformer.js';

class Account {}
Exclude()(Account.prototype, 'secret');

/** The keys that a plain field and an excluded one get in a document. */
export const keys = ['name', 'secret'].map((name) => transformerRules(Account, 'out', []).keyOf(name));
