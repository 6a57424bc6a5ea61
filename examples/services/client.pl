# Calls the orders service with nothing but CBOR::XS: perl client.pl [socket]
use strict;
use warnings;
use CBOR::XS ();
use IO::Socket::UNIX ();

# The same hooks as in TypeScript. A class that is registered with `fields` has one value: the map of its fields.
sub Shop::Money::FREEZE { $_[0]{cents} }
sub Shop::Money::THAW { my ($class, $model, $cents) = @_; bless { cents => $cents }, $class }
sub Shop::Order::FREEZE { +{ %{ $_[0] } } }
sub Shop::Takings::THAW { my ($class, $model, $fields) = @_; bless $fields, $class }

# An error has two maps, of which one has its message. One of a class that is not registered is a js/Error.
sub Shop::OutOfStock::THAW { my ($class, $model, @maps) = @_; bless { map {%$_} @maps[0, 1] }, $class }
{ no strict 'refs'; *{'js/Error::THAW'} = \&Shop::OutOfStock::THAW }

my $socket = IO::Socket::UNIX->new(Peer => $ARGV[0] // 'orders.sock') or die "Cannot connect: $!\n";
my $cbor = CBOR::XS->new->text_strings;
my ($buffer, $calls) = ('', 0);

sub call {
  my ($name, @arguments) = @_;
  print $socket $cbor->encode({ t => 'q', i => ++$calls, m => $name, a => \@arguments });
  my $reply;
  until (($reply) = $cbor->incr_parse($buffer)) {
    sysread $socket, $buffer, 4096, length $buffer or die "The service has closed\n";
  }
  die "$name has failed: $reply->{e}{message}\n" if $reply->{e};
  $reply->{r};
}

call(restock => { id => 'teapots for Perl', product => 'teapot', quantity => 4 });

# This is an Order of version 1, without shipping. It is sent twice, and taken once.
my $price = bless { cents => 1250 }, 'Shop::Money';
my $order = bless { id => 'from Perl', product => 'teapot', quantity => 3, price => $price }, 'Shop::Order';
call(place => $order) for 1 .. 2;

eval { call(place => bless { %$order, id => 'more from Perl' }, 'Shop::Order') };
print $@;

my $takings = call('report')->{takings};
printf "Orders: %d, for %.2f EUR as a %s\n", $takings->{orders}, $takings->{total}{cents} / 100, ref $takings->{total};
