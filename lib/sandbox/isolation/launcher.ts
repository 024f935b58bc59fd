/**
 * Makes the system calls that Node cannot. It is Perl because every Debian and Ubuntu has that, so nothing is compiled.
 * Arguments: the number of prctl, a seccomp filter in hexadecimal or nothing, paths marked `r` or `w`, `--`, the command.
 */
export const LAUNCHER = String.raw`
use strict;
my ($prctl, $filter) = (0 + shift, pack 'H*', shift);
my @paths;
while ((my $word = shift) ne '--') { push @paths, $word }

sub prctl { syscall($prctl, $_[0], $_[1], $_[2] // 0, 0, 0) == 0 or die "prctl $_[0] failed: $!\n" }

# Landlock hides all other files. A kernel without it leaves that to their permissions.
sub hide_files {
  my $version = syscall(444, 0, 0, 1);
  return if $version < 1;
  my $all = $version >= 3 ? 0x7fff : $version == 2 ? 0x3fff : 0x1fff;
  my ($to_read, $for_files, $o_path) = (0xd, 0x4007, 0x200000);
  my $rules = syscall(444, my $handled = pack('Q', $all), 8, 0);
  $rules >= 0 or die "Landlock failed: $!\n";
  for (@paths) {
    my ($mark, $path) = unpack 'a a*';
    sysopen(my $handle, $path, $o_path) or next;
    my $rights = ($mark eq 'w' ? $all : $to_read) & (-d $path ? $all : $for_files);
    syscall(445, $rules, 1, my $rule = pack('Ql', $rights, fileno $handle), 0) == 0 or die "Landlock failed: $!\n";
  }
  syscall(446, $rules, 0) == 0 or die "Landlock failed: $!\n";
}

# Returns how many were still alive.
sub kill_children {
  my $alive = 0;
  for my $pid (map { m{(\d+)$} } glob '/proc/[0-9]*') {
    open(my $stat, '<', "/proc/$pid/stat") or next;
    my ($state, $parent) = join('', <$stat>) =~ /.*\) (\S) (\d+)/s or next;
    $alive++ if $parent == $$ and kill('KILL', $pid) and $state ne 'Z';
  }
  $alive;
}

# Orphans come to this process, so once it has no child, nothing that the command started is left.
# The dead are collected last: until then they count against the limit, which starves whatever keeps forking.
sub finish {
  do { 1 while kill_children(); 1 while waitpid(-1, 1) > 0 } until waitpid(-1, 1) < 0;
  exit shift;
}

$SIG{TERM} = sub { finish(143) };
prctl(36, 1);  # PR_SET_CHILD_SUBREAPER
prctl(1, 15);  # PR_SET_PDEATHSIG
my $child = fork // die "fork failed: $!\n";
if (!$child) {
  prctl(38, 1);  # PR_SET_NO_NEW_PRIVS
  hide_files();
  prctl(22, 2, pack('S x![P] P', length($filter) / 8, $filter)) if length $filter;  # PR_SET_SECCOMP
  exec { $ARGV[0] } @ARGV or die "$ARGV[0] did not start: $!\n";
}
1 until wait == $child;
finish($? & 127 ? 128 + ($? & 127) : $? >> 8);
`;
