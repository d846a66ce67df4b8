from rpnx.cli import main

main()
