using System;
using System.IO;
using Cards;

var cards = typeof(Card).Assembly;
using var greeting = new StreamReader(cards.GetManifestResourceStream(Card.Resource)!);
Console.WriteLine($"C# reads: {greeting.ReadToEnd()}");

var token = Convert.ToHexStringLower(cards.GetName().GetPublicKeyToken()!);
Console.WriteLine($"Its key token is the one that Ilex gave: {token == Card.KeyToken}");
