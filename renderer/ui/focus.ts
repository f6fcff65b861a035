/** Gives the keys to the active tab's `data-main-focus` element, such as the hex view. */
export function focusMainView(): void {
  document.querySelector<HTMLElement>('main [data-main-focus]')?.focus();
}

/**
 * Whenever the control that has the focus goes away, or a view arrives after a wait, the keys would
 * be left with nothing. Returns the function that stops watching.
 */
export function catchLostFocus(): () => void {
  let last: Element | undefined;
  const remember = ({ target }: FocusEvent): void => void (last = target as Element);
  const observer = new MutationObserver(() => {
    // A click on plain text also leaves nothing focused, and must keep its selection.
    if (document.activeElement === document.body && !last?.isConnected) focusMainView();
  });
  observer.observe(document.body, { childList: true, subtree: true });
  addEventListener('focusin', remember);
  return () => {
    observer.disconnect();
    removeEventListener('focusin', remember);
  };
}
