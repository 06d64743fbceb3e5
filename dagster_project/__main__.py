from dagster_project.cli import main

main(prog_name="fairshare")
