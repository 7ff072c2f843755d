import { Notice } from "../../ui/notice";

export function CreationClosed() {
  return (
    <Notice tone="info">The sign-up mode is closed, so only a manifest or a command creates users.</Notice>
  );
}
