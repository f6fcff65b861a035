import './open.css';
import { Binary, File } from 'lucide-react';
import type { ReactNode } from 'react';
import { SAMPLE_BUFFERS } from '../../core/samples.ts';
import { printable } from '../../core/text.ts';
import { useSettings } from '../app/backend.ts';
import { runCommand, useCommands } from '../app/commands.ts';
import { describeKey } from '../app/keys.ts';
import { baseName, openSource } from '../app/sources.ts';
import icon from '../ui/icon.svg';

export function FirstScreen(): ReactNode {
  const ways = useCommands()
    .filter((command) => command.wayIn)
    .sort((a, b) => a.wayIn!.order - b.wayIn!.order);
  const recent = useSettings((settings) => settings.recent);
  return (
    <div className="first-screen">
      <div className="first-title">
        <img src={icon} alt="" width={44} height={44} />
        <h1>memspan</h1>
        <p className="muted">Look at memory, and save it byte for byte.</p>
      </div>
      <div className="ways">
        {ways.map(({ id, icon: Icon, wayIn, keys }, index) => (
          <button
            key={id}
            type="button"
            className="way"
            data-main-focus={index === 0 || undefined}
            onClick={() => runCommand(id)}
          >
            {Icon && <Icon />}
            <strong>{wayIn!.label}</strong>
            {keys?.[0] && <kbd>{describeKey(keys[0])}</kbd>}
            <span className="hint">{wayIn!.hint}</span>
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
