# Records what CBOR::XS writes for each case below, into the file that is named: npm run record:perl
use strict;
use warnings;
use CBOR::XS ();
use JSON::PP ();
use Math::BigInt;

sub My::Point::FREEZE { @{ $_[0] } }
sub point { bless [@_], "My::Point" }

# A Perl expression, its meaning, and its meaning when identity is kept. No hash has two keys: their order is random.
my @cases = (
  ['{ name => "abc" }', '{"name": "abc"}'],
  ['["caf\xe9", "\x{263a}", { "\x{263a}" => 1 }]', qq(["caf\xe9", "\x{263a}", {"\x{263a}": 1}])],
  ['[0, -1, 4294967296, 18446744073709551615, 1.5, 0.1]', '[0, -1, 4294967296, 18446744073709551615, 1.5, 0.1]'],
  ['[Types::Serialiser::true, Types::Serialiser::false, undef, Types::Serialiser::error]', '[true, false, null, undefined]'],
  ['Math::BigInt->new(2)->bpow(64)', "2(h'010000000000000000')"],
  ['\"x"', '"x"'],
  ['CBOR::XS::tag(99, [1])', '99([1])'],
  ['point(1, 2)', '26(["My::Point", 1, 2])'],
  ['point(point(1, 2), "My::Point")', '26(["My::Point", 26(["My::Point", 1, 2]), "My::Point"])'],
  [
    'do { my $p = point(1, 2); [$p, $p, "abc", "abc"] }',
    '[26(["My::Point", 1, 2]), 26(["My::Point", 1, 2]), "abc", "abc"]',
    '[28(26(["My::Point", 1, 2])), 29(0), "abc", "abc"]',
  ],
  ['do { my $h = { key => "key" }; [$h, [$h]] }', '[{"key": "key"}, [{"key": "key"}]]', '[28({"key": "key"}), [29(0)]]'],
  ['[map { sprintf "s%02d", $_ } 0 .. 25, 0, 23 .. 25]', '[' . join(', ', map { sprintf '"s%02d"', $_ } 0 .. 25, 0, 23 .. 25) . ']'],
  ['do { my $list = []; push @$list, $list; $list }', undef, '28([29(0)])'],
);
my @settings = ([], ['text_strings'], ['allow_sharing'], ['pack_strings'], ['allow_sharing', 'pack_strings']);

my $json = JSON::PP->new->ascii->canonical;
my @rows;
for my $case (@cases) {
  my ($perl, $plain, $shared) = @$case;
  for my $options (@settings) {
    next unless defined $plain or grep { $_ eq 'allow_sharing' } @$options;
    my $cbor = CBOR::XS->new;
    $cbor->$_ for @$options;
    my $hex = unpack 'H*', $cbor->encode(eval("+$perl") // die $@);
    my %means = (defined $plain ? (plain => $plain) : (), defined $shared ? (shared => $shared) : ());
    push @rows, $json->encode({ perl => $perl, options => $options, hex => $hex, means => \%means });
  }
}

open my $file, '>', $ARGV[0] or die "Cannot write $ARGV[0]: $!\n";
print $file qq({"writer": "CBOR::XS $CBOR::XS::VERSION", "cases": [\n), join(",\n", @rows), "\n]}\n";
close $file or die "Cannot write $ARGV[0]: $!\n";
