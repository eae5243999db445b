# yaml-language-server: $schema=../../schemas/terms.json
# Before the first term and after the last, calendar quarters apply.
name: Spring 2030
start: 2030-01-07
end: 2030-05-17
