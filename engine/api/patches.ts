import type { EngineApi } from '../../core/api/index.ts';
import { MemspanError } from '../../core/errors.ts';
import type { PatchHistory, PatchState } from '../../core/memory/patch.ts';
import { gapsWithin, resolveRange } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatSize } from '../../core/units.ts';
import { patchedSource, patchingOf } from '../patched-source.ts';
import type { EngineContext } from './context.ts';

export function patchHandlers({
  sources,
  emit,
}: EngineContext): Pick<EngineApi, 'describePatch' | 'patch' | 'revisePatch'> {
  /** Takes effect before it first waits, so that changes apply in the order they were asked for. */
  async function change(id: string, edit: (history: PatchHistory) => void): Promise<PatchState> {
    const patching = patchingOf(sources.get(id));
    edit(patching.history);
    const patch = patching.history.state;
    const replaced = sources.replace(id, patchedSource(patching));
    emit({ type: 'patch', id, patch });
    await replaced;
    return patch;
  }

  return {
    describePatch: async ({ id }) => patchingOf(sources.get(id)).history.state,

    async patch({ id, range, pattern, amend }) {
      const { regions } = sources.get(id);
      const [gap] = gapsWithin(
        regions,
        resolveRange(regions, { at: range.address, size: range.size }),
      );
      if (gap) {
        const lost = `${formatSize(gap.size)} at ${formatAddress(gap.address)}`;
        throw new MemspanError('gaps', `Only bytes that can be read can be patched, not ${lost}.`);
      }
      return change(id, (history) => history.write(range, new Uint8Array(pattern), amend));
    },

    revisePatch: ({ id, action }) => change(id, (history) => history[action]()),
  };
}
