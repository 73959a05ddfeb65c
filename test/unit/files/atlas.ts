import { Child, FileModel, Model, Property } from 'holon-ogm';
import { useFolder } from '../../support/files.js';

export const COUNTRIES = `[
  {
    "code": "FR",
    "names": { "en": "France", "fr": "France" },
    "2024": 1.50,
    "population": 68,
    "currency": 1,
    "neighbours": ["DE", "CH"],
    "cities": [
      { "name": "Paris", "size": 21, "note": "capital" },
      { "name": "Lyon", "size": 5 }
    ]
  },

  {
    "code": "DE",
    "names": { "en": "Germany" },
    "population": 84,
    "currency": 1,
    "neighbours": ["FR", "CH"],
    "cities": [
      { "name": "Berlin", "size": 37 }
    ]
  },
  {
    "code": "CH",
    "names": { "en": "Switzerland" },
    "currency": 2
  }
]
`;

export const CURRENCIES = '[\n  { "id": 1, "name": "Euro" },\n  { "id": 2, "name": "Franc" }\n]\n';

export const folder = useFolder({ 'countries.json': COUNTRIES, 'currencies.json': CURRENCIES });

@Model({ file: folder.path('currencies.json') })
export class Currency extends FileModel {
  @Property('string', { required: true, unique: true }) name!: string;
}

@Model()
export class Token extends Currency {
  @Property('bigint') supply!: bigint;
}

@Model(false)
export class City extends FileModel {
  @Property('string', { required: true }) name!: string;
  @Property('integer') size!: number;
}

@Model({ file: folder.path('countries.json'), id: { type: 'string', property: 'code' } })
export class Country extends FileModel<string> {
  @Property('string', { name: 'names.en' }) name!: string;
  @Property('string', { name: 'names.de' }) german!: string;
  @Property('integer') population!: number | null;
  @Child(() => Currency) currency!: Currency;
  @Child(() => [Country]) neighbours!: Country[];
  @Child(() => [City]) cities!: City[];
  @Child(() => City) port!: City;
}

export const country = async (id: string): Promise<Country> => Country.findOneOrFail({ where: { id } });
