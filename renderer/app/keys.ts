import { FIELD_KEYS } from '../../core/api/host.ts';

const MAC = navigator.userAgent.includes('Macintosh');

type KeyEvent = Pick<KeyboardEvent, 'key' | 'code' | 'ctrlKey' | 'metaKey' | 'altKey' | 'shiftKey'>;

/** The event in the form of a command's keys. */
export function keyOf(event: KeyEvent): string {
  // With Alt on a Mac, and on layouts that are not Latin, only the physical key code tells the letter.
  const byPlace = /^[ -~]+$/.test(event.key) ? undefined : /^Key(.)$/.exec(event.code)?.[1];
  const name = byPlace ?? (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const parts = [
    (MAC ? event.metaKey : event.ctrlKey) && 'Mod',
    (MAC ? event.ctrlKey : event.metaKey) && 'Ctrl',
    event.altKey && 'Alt',
    event.shiftKey && 'Shift',
    name,
  ];
  return parts.filter(Boolean).join('+');
}

/** In this platform's notation: `Ctrl+S` or `⌘S`. */
export function describeKey(key: string): string {
  const short = key.replace('Arrow', '');
  if (!MAC) return short.replace('Mod', 'Ctrl');
  return short
    .replace('Mod+', '⌘')
    .replace('Ctrl+', '⌃')
    .replace('Alt+', '⌥')
    .replace('Shift+', '⇧');
}

/** The editing action of a key such as Mod+C, if a field has the focus or text is selected. */
export function fieldAction(
  key: string | undefined,
): (typeof FIELD_KEYS)[keyof typeof FIELD_KEYS] | undefined {
  const action = FIELD_KEYS[key as keyof typeof FIELD_KEYS];
  const copiesText = action === 'copy' && getSelection()?.isCollapsed === false;
  return copiesText || isTyping() ? action : undefined;
}

export function isTyping(): boolean {
  const field = 'textarea, select, input:not([type=checkbox], [type=radio])';
  return document.activeElement?.matches(field) ?? false;
}
