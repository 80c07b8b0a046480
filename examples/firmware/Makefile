# The built programs are kept beside their source, so that trying them needs no cross compiler.
CC = riscv64-unknown-elf-gcc
FLAGS = -march=rv32imac -mabi=ilp32 -O2 -g -ffreestanding -nostdlib -ffile-prefix-map=$(CURDIR)=. \
	-Wl,-n,-Ttext=0x80000000,-Tdata=0x80001000,--no-relax,--no-warn-rwx-segments

all: filter.elf filter-checked.elf

filter.elf: filter.c
	$(CC) $(FLAGS) $< -o $@

filter-checked.elf: filter.c
	$(CC) $(FLAGS) -DCHECKED $< -o $@
