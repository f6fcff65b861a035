import { useEffect, useState, type ReactNode } from 'react';
import { NEW_BUFFER_LIMIT } from '../../core/api/sources.ts';
import { MemspanError } from '../../core/errors.ts';
import { formatRoundedSize } from '../../core/units.ts';
import { api, host } from '../app/backend.ts';
import { openSource, showSource } from '../app/sources.ts';
import { attempt } from '../ui/toast.tsx';

async function openDropped(file: File): Promise<void> {
  const spec = await host().specOf?.(file);
  if (spec !== undefined) return void openSource({ spec });
  if (file.size > NEW_BUFFER_LIMIT) {
    throw new MemspanError(
      'too-large',
      `${file.name} cannot be read in place, and is larger than the ` +
        `${formatRoundedSize(NEW_BUFFER_LIMIT)} that can be copied into a buffer.`,
    );
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  showSource(await api.openBytes({ name: file.name, bytes }));
}

/** Opens files that are dropped anywhere on the window. */
export function DropZone(): ReactNode {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    function on(type: 'dragover' | 'dragleave' | 'drop', then: (event: DragEvent) => void): void {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        then(event);
      };
      addEventListener(type, listener, { signal: listening.signal });
    }
    on('dragover', () => setOver(true));
    on('dragleave', (event) => event.relatedTarget === null && setOver(false));
    on('drop', (event) => {
      setOver(false);
      for (const file of event.dataTransfer!.files) attempt(() => openDropped(file));
    });
    return () => listening.abort();
  }, []);
  return isOver && <div className="drop-zone">Drop to open</div>;
}
