format: jb-book
root: book/introduction
