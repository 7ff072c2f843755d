// The package's types cover only its main entry, which takes 150 ms longer to load.
declare module "css-tree/tokenizer" {
  export { tokenize, tokenTypes } from "css-tree";
}
