# Decodes each request's bytes with CBOR::XS, and encodes the value again with the options asked for.
use strict;
use warnings;
use CBOR::XS ();
use JSON::PP ();
use Scalar::Util ();

my $thawed;
sub My::Point::THAW { my ($class, $model, $x, $y) = @_; $thawed++; bless { x => $x, y => $y }, $class }
sub My::Point::FREEZE { @{ $_[0] }{qw(x y)} }

# The decoder puts one and the same scalar wherever a value is shared, but the encoder looks for a second reference.
sub hold {
  my ($value, $held) = @_;
  my $type = Scalar::Util::reftype($value) // '';
  return if $type !~ /^(ARRAY|HASH)$/ or $held->{ 0 + $value };
  $held->{ 0 + $value } = $value;
  hold($_, $held) for $type eq 'ARRAY' ? @$value : values %$value;
}

while (my $line = <STDIN>) {
  my $request = JSON::PP::decode_json($line);
  my $cbor = CBOR::XS->new->allow_cycles->validate_utf8;
  $cbor->$_($request->{options}{$_} ? 1 : 0) for keys %{ $request->{options} };
  $thawed = 0;
  my $value = $cbor->decode(pack 'H*', $request->{hex});
  # Holding the root also makes it the first shared value. CBOR::XS 1.86 can crash if that comes from a FREEZE.
  hold($value, \my %held);
  my $hex = unpack 'H*', $cbor->encode($value);
  print JSON::PP::encode_json({ hex => $hex, thawed => $thawed }), "\n";
}
