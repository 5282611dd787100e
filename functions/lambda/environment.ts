import * as z from 'zod';

const environmentSchema = z.object({
  LAKELET_BUCKET: z.string().min(1),
  LAKELET_ADMIN_KEY_SECRET_ARN: z.string().min(1),
  LAKELET_QUEUE_URL: z.url(),
  LAKELET_DEAD_LETTER_QUEUE_URL: z.url(),
  LAKELET_JOB_QUEUE_URL: z.url(),
  LAKELET_WEBSOCKET_URL: z.url(),
  LAKELET_DATABASE: z.string().min(1),
  LAKELET_WORKGROUP: z.string().min(1),
});

/** What the construct tells every function. */
export type Environment = z.infer<typeof environmentSchema>;

export function readEnvironment(): Environment {
  const { data, error } = environmentSchema.safeParse(process.env);
  if (error) throw new Error(`The function's environment is not valid.\n${z.prettifyError(error)}`);
  return data;
}
