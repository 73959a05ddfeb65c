import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { createPortal } from 'react-dom';
import { IconButton } from './icon-button.js';

interface Props {
  readonly title: ReactNode;
  readonly size?: 'small' | 'medium' | 'large' | 'drawer' | 'drawer wide';
  /** Asked for by Escape and by the close button. The dialog stays until it is no longer rendered. */
  readonly onClose: () => void;
  readonly tools?: ReactNode;
  readonly children: ReactNode;
}

/** A modal dialog. Focus starts at the element with `data-autofocus`, and returns to where it was. */
export function Dialog({ title, size = 'small', onClose, tools, children }: Props) {
  const ref = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const dialog = ref.current!;
    const opener = document.activeElement as HTMLElement | null;
    dialog.showModal();
    dialog.querySelector<HTMLElement>('[data-autofocus]')?.focus();
    return () => {
      dialog.close();
      // The browser cannot give the focus back while a dialog above this one is still closing.
      queueMicrotask(() => document.activeElement === document.body && opener?.focus());
    };
  }, []);
  return createPortal(
    <dialog
      ref={ref}
      className={size}
      aria-labelledby={id}
      // React passes a dialog's events on to the one that opened it, and the browser would close on a second Escape.
      onSubmit={(event) => event.stopPropagation()}
      onKeyDown={(event) => {
        event.stopPropagation();
        if (event.key !== 'Escape' || event.defaultPrevented) return;
        event.preventDefault();
        onClose();
      }}
      // Only the backdrop is the dialog itself: its children cover the rest.
      onMouseDown={(event) => size.startsWith('drawer') && event.target === event.currentTarget && onClose()}
      onCancel={(event) => {
        // A file input sends this event too, when its chooser is dismissed.
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onClose();
      }}
    >
      <header>
        <h2 id={id}>{title}</h2>
        {tools}
        <IconButton label="Close" onClick={onClose}>
          <X />
        </IconButton>
      </header>
      {children}
    </dialog>,
    document.body,
  );
}

/** Asks before something is thrown away. */
export function Confirm(props: {
  title: string;
  action: string;
  onConfirm: () => void;
  onClose: () => void;
  children: ReactNode;
}) {
  return (
    <Dialog title={props.title} onClose={props.onClose}>
      <div className="body">{props.children}</div>
      <footer>
        <button type="button" data-autofocus onClick={props.onClose}>
          Cancel
        </button>
        <button type="button" className="danger" onClick={props.onConfirm}>
          {props.action}
        </button>
      </footer>
    </Dialog>
  );
}

/** Asks before an edited form is left. */
export function ConfirmDiscard(props: { onConfirm: () => void; onClose: () => void }) {
  return (
    <Confirm title="Discard your changes?" action="Discard changes" {...props}>
      <p>What you have entered is not saved.</p>
    </Confirm>
  );
}
