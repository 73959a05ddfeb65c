import {
  Address,
  Album,
  Artist,
  Customer,
  Employee,
  Genre,
  Invoice,
  InvoiceLine,
  MediaType,
  Playlist,
  type Shop,
  Track,
} from './models.js';
import { type Row, type Tables, toDate } from './tables.js';

/** Turns the file's rows into new objects that refer to each other. */
export function toObjects(tables: Tables): Shop {
  const genres = byId(tables.Genre.map((row) => make(Genre, { id: row.GenreId, name: row.Name })));
  const mediaTypes = byId(tables.MediaType.map((row) => make(MediaType, { id: row.MediaTypeId, name: row.Name })));
  const artists = byId(tables.Artist.map((row) => make(Artist, { id: row.ArtistId, name: row.Name })));
  const albums = byId(
    tables.Album.map((row) => make(Album, { id: row.AlbumId, title: row.Title, artist: artists.get(row.ArtistId) })),
  );
  const tracks = byId(
    tables.Track.map((row) =>
      make(Track, {
        id: row.TrackId,
        name: row.Name,
        composer: row.Composer,
        milliseconds: row.Milliseconds,
        bytes: row.Bytes,
        unitPrice: row.UnitPrice,
        album: albums.get(row.AlbumId),
        genre: genres.get(row.GenreId),
        mediaType: mediaTypes.get(row.MediaTypeId),
      }),
    ),
  );

  const playlists = byId(tables.Playlist.map((row) => make(Playlist, { id: row.PlaylistId, name: row.Name })));
  for (const row of tables.PlaylistTrack) playlists.get(row.PlaylistId)!.tracks.push(tracks.get(row.TrackId)!);

  const employees = byId(
    tables.Employee.map((row) =>
      make(Employee, {
        id: row.EmployeeId,
        title: row.Title,
        birthDate: toDate(row.BirthDate),
        hireDate: toDate(row.HireDate),
        ...person(row),
      }),
    ),
  );
  const employee = (id: number | null) => (id === null ? null : employees.get(id)!);
  for (const row of tables.Employee) employees.get(row.EmployeeId)!.reportsTo = employee(row.ReportsTo);
  const customers = byId(
    tables.Customer.map((row) =>
      make(Customer, {
        id: row.CustomerId,
        company: row.Company,
        supportRep: employee(row.SupportRepId),
        ...person(row),
      }),
    ),
  );

  const invoices = byId(
    tables.Invoice.map((row) =>
      make(Invoice, {
        id: row.InvoiceId,
        date: toDate(row.InvoiceDate),
        total: row.Total,
        customer: customers.get(row.CustomerId),
        billingAddress: make(Address, {
          street: row.BillingAddress,
          city: row.BillingCity,
          state: row.BillingState,
          country: row.BillingCountry,
          postalCode: row.BillingPostalCode,
        }),
      }),
    ),
  );
  for (const row of tables.InvoiceLine) {
    const line = { number: row.InvoiceLineId, unitPrice: row.UnitPrice, quantity: row.Quantity };
    invoices.get(row.InvoiceId)!.lines.push(make(InvoiceLine, { ...line, track: tracks.get(row.TrackId) }));
  }

  return {
    genres: [...genres.values()],
    mediaTypes: [...mediaTypes.values()],
    artists: [...artists.values()],
    albums: [...albums.values()],
    tracks: [...tracks.values()],
    playlists: [...playlists.values()],
    employees: [...employees.values()],
    customers: [...customers.values()],
    invoices: [...invoices.values()],
  };
}

function person(row: Row<'Employee'> | Row<'Customer'>) {
  const address = make(Address, {
    street: row.Address,
    city: row.City,
    state: row.State,
    country: row.Country,
    postalCode: row.PostalCode,
  });
  return {
    firstName: row.FirstName,
    lastName: row.LastName,
    phone: row.Phone,
    fax: row.Fax,
    email: row.Email,
    address,
  };
}

function make<T extends object>(model: new () => T, fields: NoInfer<Partial<T>>): T {
  return Object.assign(new model(), fields);
}

function byId<T extends { id: number }>(objects: T[]): Map<number, T> {
  return new Map(objects.map((object) => [object.id, object]));
}
