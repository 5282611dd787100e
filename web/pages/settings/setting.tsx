import { type ReactNode, useState } from 'react';
import { Button } from '../../components/button.tsx';

export interface SettingProps {
  readonly name: string;
  readonly about: string;
  /** The dialog that changes it, for a caller who may. */
  readonly editor?: false | ((close: () => void) => ReactNode);
  /** What it is now. */
  readonly children: ReactNode;
}

/** A row of a `SettingList`. */
export function Setting({ name, about, editor, children }: SettingProps): ReactNode {
  const [isEditing, setEditing] = useState(false);
  return (
    <section
      aria-label={name}
      className="grid grid-cols-[minmax(0,min(22rem,40%))_minmax(0,1fr)_auto] items-start gap-x-8 p-3"
    >
      <div>
        <h2 className="font-medium">{name}</h2>
        <p className="text-faint text-sm">{about}</p>
      </div>
      <div className="wrap-anywhere flex flex-col gap-1">{children}</div>
      {editor && (
        <Button aria-label={`Change: ${name}`} onClick={() => setEditing(true)}>
          Change
        </Button>
      )}
      {editor && isEditing && editor(() => setEditing(false))}
    </section>
  );
}

export function SettingList({ children }: { children: ReactNode }): ReactNode {
  return <div className="divide-y rounded-lg border bg-surface">{children}</div>;
}

export function Quiet({ children }: { children: ReactNode }): ReactNode {
  return <span className="text-faint">{children}</span>;
}
