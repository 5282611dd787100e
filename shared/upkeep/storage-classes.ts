/** The S3 classes that Athena reads with no restore. */
export const storageClasses = ['STANDARD_IA', 'ONEZONE_IA', 'GLACIER_IR', 'INTELLIGENT_TIERING'] as const;

/** Days that S3 bills for even when the object goes sooner. */
export const minimumStayDays: Readonly<Record<string, number>> = {
  STANDARD_IA: 30,
  ONEZONE_IA: 30,
  GLACIER_IR: 90,
  INTELLIGENT_TIERING: 0,
} satisfies Record<(typeof storageClasses)[number], number>;
