export { LogoutCard as default } from "./logout-card";
