import type { ReactNode } from 'react';
import logo from '../app/logo.svg';

/** A card in an empty window, for whoever is not let in yet. */
export function Gate({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <main className="flex min-h-dvh flex-col items-center px-4 pt-[18vh] pb-8">
      <title>{`${title} · Lakelet`}</title>
      <p className="mb-5 flex items-center gap-2 font-semibold text-xl tracking-tight">
        <img src={logo} alt="" className="size-7" />
        Lakelet
      </p>
      <div className="flex w-92 max-w-full flex-col gap-4 rounded-xl border bg-surface p-6">
        <h1 className="font-semibold text-lg tracking-tight">{title}</h1>
        {children}
      </div>
    </main>
  );
}
