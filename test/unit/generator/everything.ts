import { SCALAR_TYPES } from '../../../decorators/types/list.js';
import { child, defined, model, property } from '../../support/definitions.js';

/** Text that would run, or would end a comment or a literal, if it were pasted into code. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: the placeholder must stay text
export const HOSTILE = '*/ throw 1; /* \'); throw 2; // " ${process.exit(3)} ` \u2028 throw 4 \n@ts-nocheck \\';

/** The module that holds the converter of `everything`, beside the output folder. */
export const CONVERTERS =
  'export const url = { read: (text: string) => new URL(text), write: (site: URL) => site.href };';

/** Definitions that use every feature, with circles through inheritance and names that Holon exports too. */
export const everything = defined(
  model(
    'Employee',
    [
      property('name', { required: true, unique: true, label: HOSTILE, description: HOSTILE, rules: { minLength: 2 } }),
      property('email', { index: ['text', 'fulltext'], rules: { email: true, messages: { email: 'Not an address' } } }),
      property('status', { enum: ['new', HOSTILE], default: HOSTILE, storedName: "it's `odd`", readonly: true }),
      property('tags', { list: true, rules: { maxItems: 2, uniqueItems: true, pattern: '^[a-z/]+$', notEmpty: true } }),
      property('site', { rules: { url: true, maxLength: 99 } }),
      property('token', {
        generate: 'uuid',
        hidden: true,
        rules: { uuid: true },
        access: { read: [{ actor: { role: 'admin' } }] },
      }),
      property('hired', { type: 'datetime', generate: 'now' }),
      child('boss', 'Manager', { nullable: true }),
      child('home', 'Property', { direction: 'in', edgeType: 'HOME OF' }),
      child('teams', 'Team', { list: true, edge: 'Membership', lazy: true, rules: { maxItems: 5 } }),
    ],
    {
      description: HOSTILE,
      webhooks: ['create'],
      access: { read: true, create: true, update: [{ actor: { role: 'admin' } }, { where: { id: { actor: 'id' } } }] },
    },
  ),
  model('Manager', [{ kind: 'parent', name: 'reports', target: 'Employee', field: 'boss', list: true }], {
    extends: 'Employee',
  }),
  model('Director', [property('level', { type: 'integer', enum: [1, 2], rules: { min: 1, max: 2 } })], {
    extends: 'Manager',
  }),
  model('Team', [child('sponsor', 'Director', { nullable: true }), child('things', 'Model', { list: true })], {
    id: 'uuid',
    access: 'public',
  }),
  model(
    'Seat',
    [
      property('code', { naturalKey: true }),
      property('row', { type: 'integer' }),
      property('number', { type: 'integer' }),
      property('note', { lazy: true }),
      property('at', { type: 'point', index: 'point' }),
      property('states', { list: true, labels: true, enum: ['Free', "Tak'en"], label: 'State' }),
      property('site', { convert: { from: '../convert.js', import: 'url' }, default: 'https://example.com/' }),
      child('beside', 'Seat', { list: true, direction: 'both', lazy: true }),
      child('guests', 'Guest', { list: true, ordered: false, unique: true, exclusive: true, edge: 'Membership' }),
      child('payer', 'Guest', { nullable: true, onRemove: 'restrict' }),
    ],
    {
      unique: [['row', 'number']],
      index: [['number', 'code']],
      fulltext: { words: { fields: ['code', 'note'], analyzer: 'english' } },
      caption: ['row', 'number'],
    },
  ),
  model(
    'Guest',
    [
      property('marks', { list: true, labels: true }),
      { kind: 'parent', name: 'seat', target: 'Seat', field: 'guests' },
    ],
    { id: false },
  ),
  model('Membership', [property('role')], { kind: 'edge' }),
  model('Property', [property('at', { type: 'point', index: true })], {
    persistent: false,
    keepId: true,
    label: 'Real estate',
  }),
  model(
    'Model',
    [
      ...SCALAR_TYPES.map((type) => property(`${type}One`, { type })),
      ...SCALAR_TYPES.filter((type) => type !== 'bytes').map((type) => property(`${type}List`, { type, list: true })),
      property('embedding', { type: 'float', list: true, index: { vector: 3 } }),
      property('big', { type: 'bigint', default: '9007199254740993' }),
      property('since', { type: 'datetime', default: '2020-01-02T03:04:05Z' }),
      property('blob', { type: 'bytes', default: 'AQI=' }),
      property('data', { type: 'json', default: JSON.parse('{ "__proto__": { "a": 1 }, "b c": [null] }') }),
      property('class'),
    ],
    { id: { type: 'string', property: 'code', generate: false } },
  ),
);
