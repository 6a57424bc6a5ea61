# Calls the pricing service with nothing but CBOR::XS: perl examples/services/client.pl [port]
use strict;
use warnings;
use CBOR::XS ();
use IO::Socket::INET ();

sub Shop::Money::FREEZE { @{ $_[0] }{qw(cents currency)} }
sub Shop::Money::THAW { my ($class, $model, $cents, $currency) = @_; bless { cents => $cents, currency => $currency }, $class }

my $socket = IO::Socket::INET->new(PeerAddr => '127.0.0.1', PeerPort => $ARGV[0] // 7070) or die "Cannot connect: $!\n";
my $cbor = CBOR::XS->new->text_strings;

my $discount = Shop::Money->THAW('CBOR', 100, 'EUR');
print $socket $cbor->encode({ t => 'q', i => 'first', m => 'quote', a => ['kettle', 3, $discount] });

my ($buffer, $reply) = ('');
until (($reply) = $cbor->incr_parse($buffer)) {
  sysread $socket, $buffer, 4096, length $buffer or die "The service has closed\n";
}
printf "Three kettles cost %.2f %s, as a %s\n", $reply->{r}{cents} / 100, $reply->{r}{currency}, ref $reply->{r};
