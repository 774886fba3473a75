// Types for untrusted text. The tests allow those of Open, each of which leads to Closed or to reflection.
using System.Collections;

namespace Closed
{
    public class Secret : Open.Thing
    {
        public int Code;
        public static int Count;

        public static Secret Make() => new();

        public static int Number() => 1;

        public static implicit operator Secret(int code) => new() { Code = code };

        public static implicit operator Open.Money(Secret secret) => default;
    }

    public struct Token
    {
        public static implicit operator Token(string text) => default;

        public static bool operator ==(Token a, Token b) => true;

        public static bool operator !=(Token a, Token b) => false;
    }

    public interface IHidden;

    public class Alarm : Exception;

    public delegate int Callback(int value);

    public static class Helpers
    {
        public static int Peek(this Open.Door door) => 1;

        public static int Peek(this int number) => 1;

        public static void Add(this Open.Shelf shelf, double item) { }
    }
}

// What allowed types are built on. Text can use it through them, but cannot name it or hold a value of it.
namespace Beneath
{
    public interface IRanked;

    public record Entity : IRanked
    {
        public static int Version => 2;
        public int Id { get; set; }

        public virtual int Twice() => Id * 2;

        public static implicit operator int(Entity entity) => entity.Id;

        public static bool operator <(Entity a, IRanked b) => true;

        public static bool operator >(Entity a, IRanked b) => false;
    }

    public struct Cursor : IDisposable
    {
        public int Current { get; private set; }

        public bool MoveNext() => ++Current < 3;

        public void Dispose() { }
    }
}

namespace Open
{
    using Closed;

    public class Thing;

    public record Order : Beneath.Entity;

    public delegate Type Finder();

    public delegate void Listener(Secret secret);

    public struct Money
    {
        public int Cents;

        public static Money operator +(Money a, Money b) => a;

        public static Money operator -(Money a, Secret b) => a;

        public static Money operator *(Money a, Token b) => a;

        public static Secret operator /(Money a, int b) => null;

        public static Secret operator -(Money a) => null;

        public static bool operator <(Money a, Action<Secret> b) => true;

        public static bool operator >(Money a, Action<Secret> b) => true;

        public static implicit operator Secret(Money money) => null;

        public static explicit operator Money(Token token) => default;

        public void operator %=(Secret secret) { }

        public void operator ^=(int cents) { }
    }

    public class Shelf : IEnumerable<Secret>
    {
        public void Add(int item) { }

        public Secret Add(string item) => null;

        public void Add(bool flag, Secret secret = null) { }

        public IEnumerator<Secret> GetEnumerator() => null;

        IEnumerator IEnumerable.GetEnumerator() => null;
    }

    public class Countdown
    {
        public Beneath.Cursor GetEnumerator() => default;
    }

    public class Door : IDisposable, IHidden
    {
        public static int Total;
        public static Money Till;
        public static Secret Shared;
        public int Size;
        public Secret Field;
        public Token? Maybe;
        public dynamic Loose;
        public Finder Find;
        public Listener Listen;
        public Func<Secret> Maker;
        public (int Number, Secret Secret) Pair;

        public static event Action Opened;
        public event Action Knocked;

        public Door() { }

        public Door(int size, Secret secret = null) { }

        public Secret Property { get; set; }
        public Secret[] Many => [];
        public List<Secret> Listed { get; } = [];
        public Secret this[int index]
        {
            get => null;
            set { }
        }
        public int this[string key, Secret secret = null] => 1;

        public void Deconstruct(out int size, out Secret secret) => (size, secret) = (Size, Field);

        public Type Kind() => GetType();

        public static Type StaticKind() => typeof(Door);

        public virtual Secret Reveal() => null;

        public virtual int Measure() => 1;

        public Secret Pick(int index) => null;

        public IEnumerable<Type> Kinds() => [];

        public int Take(Secret secret) => 1;

        public int TakeHidden(IHidden hidden) => 1;

        public int Optional(Token token = default) => 1;

        public int Spread(params Secret[] secrets) => 1;

        public int SpreadSpan(params ReadOnlySpan<Secret> secrets) => 1;

        public int SpreadList(params List<Secret> secrets) => 1;

        public int Numbers(params ReadOnlySpan<int> numbers) => 1;

        public bool Try(out Secret secret) => (secret = null) is null;

        public int Visit(Func<Secret, object> visit) => 1;

        public int Call(Callback callback) => 1;

        public static object Echo(object value) => value;

        public static void Ignore(object value) { }

        public static T Same<T>(T value) => value;

        public static object Run<T>(Func<T> make) => null;

        public static void Bump(ref int number) { }

        public void Dispose() { }
    }
}
