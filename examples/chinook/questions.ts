import { Album, Customer, Employee, Invoice, Playlist, Track } from './models.js';
import type { Row, Tables } from './tables.js';

/** A question, the query that answers it, and the ids that plain code finds in the file's rows. */
export interface Question {
  readonly title: string;
  readonly ask: () => Promise<readonly { id: number }[]>;
  readonly expected: readonly number[];
}

/** Ten dotted queries, each with its answer worked out from the file. */
export function questions(file: Tables): Question[] {
  const artist = lookUp(file.Artist, 'ArtistId');
  const album = lookUp(file.Album, 'AlbumId');
  const genre = lookUp(file.Genre, 'GenreId');
  const track = lookUp(file.Track, 'TrackId');
  const employee = lookUp(file.Employee, 'EmployeeId');
  const customer = lookUp(file.Customer, 'CustomerId');
  const artistOf = (row: Row<'Track'>) => artist(album(row.AlbumId)!.ArtistId)!.Name;
  const genreOf = (row: Row<'Track'>) => genre(row.GenreId)!.Name;
  const sold = (invoice: Row<'Invoice'>) =>
    file.InvoiceLine.filter((line) => line.InvoiceId === invoice.InvoiceId).map((line) => track(line.TrackId)!);
  const listed = (playlist: Row<'Playlist'>) =>
    file.PlaylistTrack.filter((row) => row.PlaylistId === playlist.PlaylistId).map((row) => track(row.TrackId)!);
  const depth = 0; // only ids are compared

  return [
    {
      title: 'Tracks by AC/DC',
      ask: () => Track.findAll({ where: "this.album.artist.name = 'AC/DC'", depth }),
      expected: file.Track.filter((row) => artistOf(row) === 'AC/DC').map((row) => row.TrackId),
    },
    {
      title: 'Customers in Brazil or Canada',
      ask: () => Customer.findAll({ where: { 'address.country': { in: ['Brazil', 'Canada'] } }, depth }),
      expected: file.Customer.filter((row) => ['Brazil', 'Canada'].includes(row.Country)).map((row) => row.CustomerId),
    },
    {
      title: 'Albums by an artist with "orchestra" in its name',
      ask: () => Album.findAll({ where: "this.artist.name ILIKE '%orchestra%'", depth }),
      expected: file.Album.filter((row) => /orchestra/i.test(artist(row.ArtistId)!.Name)).map((row) => row.AlbumId),
    },
    {
      title: 'Invoices that sold a track by Iron Maiden',
      ask: () =>
        Invoice.findAll({
          where: 'this.lines.track.album.artist.name = :name',
          params: { name: 'Iron Maiden' },
          depth,
        }),
      expected: file.Invoice.filter((row) => sold(row).some((item) => artistOf(item) === 'Iron Maiden')).map(
        (row) => row.InvoiceId,
      ),
    },
    {
      title: 'The five longest jazz tracks',
      ask: () => Track.findAll({ where: { 'genre.name': 'Jazz' }, orderBy: { milliseconds: 'desc' }, limit: 5, depth }),
      expected: file.Track.filter((row) => genreOf(row) === 'Jazz')
        .sort((a, b) => b.Milliseconds - a.Milliseconds)
        .slice(0, 5)
        .map((row) => row.TrackId),
    },
    {
      title: 'Employees two levels under the general manager',
      ask: () => Employee.findAll({ where: { 'reportsTo.reportsTo.title': 'General Manager' }, depth }),
      expected: file.Employee.filter(
        (row) => employee(employee(row.ReportsTo)?.ReportsTo)?.Title === 'General Manager',
      ).map((row) => row.EmployeeId),
    },
    {
      title: "Customers who live in their support rep's country",
      ask: () => Customer.findAll({ where: 'this.address.country = this.supportRep.address.country', depth }),
      expected: file.Customer.filter((row) => row.Country === employee(row.SupportRepId)?.Country).map(
        (row) => row.CustomerId,
      ),
    },
    {
      title: 'Playlists with a rock track of over ten minutes',
      ask: () =>
        Playlist.findAll({
          where: { tracks: { some: { 'genre.name': 'Rock', milliseconds: { gt: 600_000 } } } },
          depth,
        }),
      expected: file.Playlist.filter((row) =>
        listed(row).some((item) => genreOf(item) === 'Rock' && item.Milliseconds > 600_000),
      ).map((row) => row.PlaylistId),
    },
    {
      title: 'Invoices for nothing but rock',
      ask: () => Invoice.findAll({ where: { lines: { every: { 'track.genre.name': 'Rock' } } }, depth }),
      expected: file.Invoice.filter((row) => sold(row).every((item) => genreOf(item) === 'Rock')).map(
        (row) => row.InvoiceId,
      ),
    },
    {
      title: 'The first ten invoices of 10 to 20 billed outside the USA, by last name',
      ask: () =>
        Invoice.findAll({
          where: "this.total BETWEEN 10 AND 20 AND NOT this.billingAddress.country = 'USA'",
          orderBy: { 'customer.lastName': 'asc' },
          limit: 10,
          depth,
        }),
      expected: file.Invoice.filter((row) => row.Total >= 10 && row.Total <= 20 && row.BillingCountry !== 'USA')
        .sort((a, b) => byCodePoint(customer(a.CustomerId)!.LastName, customer(b.CustomerId)!.LastName))
        .slice(0, 10)
        .map((row) => row.InvoiceId),
    },
  ];
}

function lookUp<R>(rows: readonly R[], key: keyof R): (id: number | null | undefined) => R | undefined {
  const byId = new Map<unknown, R>(rows.map((row) => [row[key], row]));
  return (id) => byId.get(id);
}

// Neo4j orders text by code point, not by locale.
function byCodePoint(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}
