import { useMutation } from '@tanstack/react-query';
import type { Listing } from '../../protocol.js';
import { call } from '../api.js';
import { Dialog } from '../controls/dialog.js';
import { Notice, Spinner } from '../controls/states.js';
import { quantity } from '../words.js';

const FORMATS = {
  json: 'With owned children and links. It can be imported again.',
  xml: 'The same, as XML.',
  csv: 'For spreadsheets. It can be imported again.',
};
type Format = keyof typeof FORMATS;

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // The download has yet to begin when click returns.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Saves all the objects of a listing, not only the page, as a file. */
export function ExportDialog({ listing, total, onClose }: { listing: Listing; total: number; onClose: () => void }) {
  const exporting = useMutation({
    mutationFn: async (format: Format) =>
      download(`${listing.model}.${format}`, (await call('export', { ...listing, format })).text),
    onSuccess: onClose,
  });
  return (
    <Dialog title={`Export ${quantity(total, `${listing.model} object`)}`} onClose={onClose}>
      <div className="body">
        <p className="muted">
          {listing.where.trim() || listing.holder ? 'All that the grid lists' : 'All of them'}, in the same order.
          Hidden fields are left out.
        </p>
        {exporting.error && <Notice kind="error">{exporting.error.message}</Notice>}
        <div className="stack formats">
          {(Object.keys(FORMATS) as Format[]).map((format, at) => (
            <button
              key={format}
              type="button"
              data-autofocus={at === 0 || undefined}
              onClick={() => exporting.isPending || exporting.mutate(format)}
            >
              <b>{format.toUpperCase()}</b> <small>{FORMATS[format]}</small>
              {exporting.isPending && exporting.variables === format && <Spinner />}
            </button>
          ))}
        </div>
      </div>
    </Dialog>
  );
}
