from webhooks_project.cli import main

main()
