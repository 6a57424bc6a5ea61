# Decodes each request's text with JSON::XS, and encodes the value again with the flags asked for.
use strict;
use warnings;
use Compress::Zlib ();
use JSON::XS ();
use MIME::Base64 ();

my $thawed;
sub My::Point::THAW { my ($class, $model, @values) = @_; $thawed++ if $model eq 'JSON'; bless [@values], $class }
sub My::Point::FREEZE { @{ $_[0] } }

while (my $line = <STDIN>) {
  my $request = JSON::XS::decode_json($line);
  my $bytes = $request->{packed} ? Compress::Zlib::uncompress(MIME::Base64::decode_base64url($request->{packed})) : pack 'H*', $request->{hex};
  my $json = JSON::XS->new->utf8->canonical->allow_tags;
  $json->$_ for @{ $request->{flags} };
  $thawed = 0;
  my $hex = unpack 'H*', $json->encode($json->decode($bytes));
  print JSON::XS::encode_json({ hex => $hex, thawed => $thawed }), "\n";
}
