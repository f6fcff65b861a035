export type {
  Diagnosis,
  DiagnosisKind,
  Difference,
  DifferenceKind,
  ReceiptResult,
  VerifyResult,
} from '../../core/verify/result.ts';
export { verifyReceipt, type VerifyReceiptOptions } from './receipt.ts';
export { verify, type VerifyOptions } from './verify.ts';
