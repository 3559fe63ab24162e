from isem_emulator.cli import main

main(prog_name="isem")
