import './open.css';
import { Binary, File } from 'lucide-react';
import type { ReactNode } from 'react';
import { SAMPLE_BUFFERS } from '../../core/sources/patterns.ts';
import { printable } from '../../core/text.ts';
import { useSettings } from '../app/backend.ts';
import { runCommand, useCommands } from '../app/commands.ts';
import { describeKey } from '../app/keys.ts';
import { baseName, openSource } from '../app/sources.ts';
import icon from '../ui/icon.svg';

export function FirstScreen(): ReactNode {
  const openers = useCommands()
    .filter((command) => command.firstScreen)
    .sort((a, b) => a.firstScreen!.order - b.firstScreen!.order);
  const recent = useSettings((settings) => settings.recent);
  return (
    <div className="first-screen">
      <div className="first-title">
        <img src={icon} alt="" width={44} height={44} />
        <h1>memspan</h1>
        <p className="muted">Look at memory, and save it byte for byte.</p>
      </div>
      <div className="openers">
        {openers.map(({ id, icon: Icon, firstScreen, keys }, index) => (
          <button
            key={id}
            type="button"
            className="opener"
            data-main-focus={index === 0 || undefined}
            onClick={() => runCommand(id)}
          >
            {Icon && <Icon />}
            <strong>{firstScreen!.label}</strong>
            {keys?.[0] && <kbd>{describeKey(keys[0])}</kbd>}
            <span className="hint">{firstScreen!.hint}</span>
          </button>
        ))}
      </div>
      <div className="first-lists">
        <section aria-labelledby="recent-files">
          <h2 id="recent-files">Recent files</h2>
          {recent.length === 0 && <p className="muted">None yet. Drop a file here to open it.</p>}
          {recent.map((spec) => (
            <Entry
              key={spec}
              spec={spec}
              label={printable(baseName(spec))}
              hint={printable(spec.slice(0, -baseName(spec).length))}
              icon={<File />}
            />
          ))}
        </section>
        <section aria-labelledby="sample-buffers">
          <h2 id="sample-buffers">Sample buffers</h2>
          {SAMPLE_BUFFERS.map((sample) => (
            <Entry key={sample.spec} {...sample} icon={<Binary />} />
          ))}
        </section>
      </div>
    </div>
  );
}

function Entry(props: { spec: string; label: string; hint: string; icon: ReactNode }): ReactNode {
  const { spec, label, hint } = props;
  return (
    <button
      type="button"
      className="first-entry row"
      title={printable(spec)}
      onClick={() => openSource({ spec })}
    >
      {props.icon}
      <span className="truncate">{label}</span>
      <span className="grow truncate muted">{hint}</span>
    </button>
  );
}
