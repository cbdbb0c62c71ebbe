# SOAP::Lite, which publishes no WSDL. Each entry of %values is one round trip.
use strict;
use warnings;
use utf8;
use Scalar::Util qw(blessed refaddr reftype);
use SOAP::Transport::HTTP;

my %values = (
  Struct => sub { { name => 'Rex', weeks => 9, weight => 1.5, owner => { name => 'Ann' } } },
  Objects => sub { [bless({ name => 'Rex' }, 'Dog'), bless({ name => 'Tom' }, 'Cat')] },
  Map => sub { { 'a key' => 1, '2nd' => 'two' } },
  NullsInLists => sub { [undef, '', 'a', undef] },
  NullMembers => sub { { text => undef, other => '' } },
  EmptyList => sub { [] },
  OneItem => sub { ['a'] },
  Jagged => sub { [[1, 2], [3], []] },
  MixedList => sub { ['a', 1, 1.5, { name => 'Rex' }] },
  Strings => sub { [" a\tb\nc ", '&lt; <b> ]]> "', 'true story'] },
  Unicode => sub { 'Zürich 🍵' },
  Digits => sub { ['007', '+1'] },
  Longs => sub { ['9007199254740993', '-9223372036854775808'] },
  Decimals => sub { ['1.50', '12345678901234567890.123456789'] },
  Dates => sub { ['2031-04-05', '06:07:08', 'P1Y2M'] },
  DateTimes => sub { ['2031-04-05T06:07:08+05:30', '2031-04-05T06:07:08'] },
  Shared => sub { my $pet = { name => 'Rex' }; [$pet, { name => 'Rex' }, $pet] },
  SharedList => sub { my $list = [1, 2]; { first => $list, second => $list } },
  Cycle => sub { my $link = { name => 'a' }; $link->{next} = { name => 'b', next => $link }; $link },
  OneItemMember => sub { { one => ['a'], none => [] } },
  MapOfStructs => sub { { 'a key' => { name => 'Rex' }, 'b key' => [1] } },
  Bytes => sub { join '', map { chr } 0 .. 255 },
);

# Shows class, value and identity. Text that is not ASCII travels as its UTF-8 bytes.
sub show {
  my ($value, $seen) = @_;
  return 'undef' unless defined $value;
  unless (ref $value) {
    utf8::encode($value) if utf8::is_utf8($value);
    return "'" . ($value =~ s/([^ -~])/sprintf '\\x%02x', ord $1/ger) . "'";
  }
  return "#$seen->{refaddr $value}" if exists $seen->{refaddr $value};
  my $number = keys %$seen;
  $seen->{refaddr $value} = $number;
  return '[' . join(', ', map { show($_, $seen) } @$value) . ']' if reftype $value eq 'ARRAY';
  return (blessed $value // '') . '{' . join(', ', map { "$_: " . show($value->{$_}, $seen) } sort keys %$value) . '}';
}

for my $name (keys %values) {
  no strict 'refs';
  *{"Trips::get$name"} = sub { SOAP::Data->name(value => $values{$name}->()) };
  *{"Trips::put$name"} = sub {
    my ($wanted, $got) = map { show($_, {}) } $values{$name}->(), $_[1];
    SOAP::Data->name(verdict => $wanted eq $got ? 'OK' : "expected $wanted but got $got")->type('string');
  };
}

SOAP::Transport::HTTP::Daemon->new(LocalAddr => '127.0.0.1', LocalPort => $ARGV[0], ReuseAddr => 1)->dispatch_to('Trips')->handle;
