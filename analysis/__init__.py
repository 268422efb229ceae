"""Arrays and tables in, typed results out. Nothing here touches a database, a file or a terminal."""
