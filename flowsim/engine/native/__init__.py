"""The back end that compiles a traced program to machine code, through LLVM."""
