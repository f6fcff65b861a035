/** Focuses the active tab's `data-main-focus` element, such as the hex view. */
export function focusMainView(): void {
  document.querySelector<HTMLElement>('main [data-main-focus]')?.focus();
}

/**
 * Focuses the main view whenever nothing has the focus, because the focused control was removed or
 * the view was still loading.
 */
export function restoreLostFocus(): void {
  let last: Element | undefined;
  const observer = new MutationObserver(() => {
    // A click on plain text also leaves nothing focused, and must keep its selection.
    if (document.activeElement === document.body && !last?.isConnected) focusMainView();
  });
  observer.observe(document.body, { childList: true, subtree: true });
  addEventListener('focusin', ({ target }) => (last = target as Element));
}
