name: won
subject: ${name} is won
text: It is worth ${amount}.
