import { useState, type ReactNode } from 'react';
import {
  BOOKMARK_COLORS,
  NAME_LIMIT,
  NOTE_LIMIT,
  type Bookmark,
} from '../../core/bookmarks/bookmark.ts';
import type { Range } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatSize } from '../../core/units.ts';
import { COLORS } from '../app/features.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { bindTo, TextArea, TextField } from '../ui/fields.tsx';
import { attempt } from '../ui/toast.tsx';
import { bookmarkLists, putBookmark, removeBookmark } from './bookmarks.ts';

/** Edits the bookmark of this range, or makes one. */
export function editBookmark(id: string, { address, size }: Range): Promise<void> {
  const { bookmarks } = bookmarkLists.get(id);
  const existing = bookmarks.find((other) => other.address === address && other.size === size);
  const color = BOOKMARK_COLORS[bookmarks.length % BOOKMARK_COLORS.length]!;
  const initial = existing ?? { address, size, name: '', color, note: '' };
  return showDialog((close) => <BookmarkDialog {...{ id, initial, close }} isNew={!existing} />);
}

interface BookmarkDialogProps {
  id: string;
  initial: Bookmark;
  isNew: boolean;
  close(): void;
}

function BookmarkDialog({ id, initial, isNew, close }: BookmarkDialogProps): ReactNode {
  const [bookmark, setBookmark] = useState(initial);
  const field = bindTo(bookmark, setBookmark);
  const lifetime = bookmarkLists.get(id).kept
    ? ''
    : ' The source is not a file, so the bookmark goes when the tab closes.';

  function remove(): void {
    close();
    attempt(() => removeBookmark(id, initial));
  }

  return (
    <Dialog
      title={isNew ? 'Add a bookmark' : 'Edit the bookmark'}
      submit={{ label: isNew ? 'Add' : 'Keep', run: () => putBookmark(id, bookmark).then(close) }}
      actions={!isNew && <Button onClick={remove}>Remove</Button>}
    >
      <TextField
        label="Name"
        maxLength={NAME_LIMIT}
        hint={`${formatSize(initial.size)} at ${formatAddress(initial.address)}.${lifetime}`}
        {...field('name')}
      />
      <div role="radiogroup" aria-label="Colour" className="bookmark-colors">
        {BOOKMARK_COLORS.map((color) => (
          <label key={color} className="row">
            <input
              type="radio"
              name="color"
              style={{ background: COLORS[color] }}
              checked={color === bookmark.color}
              onChange={() => setBookmark({ ...bookmark, color })}
            />
            {color}
          </label>
        ))}
      </div>
      <TextArea label="Note" rows={3} maxLength={NOTE_LIMIT} {...field('note')} />
    </Dialog>
  );
}
