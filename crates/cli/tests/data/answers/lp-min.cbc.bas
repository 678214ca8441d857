NAME          feed       VALUES
 XU oats           fibre     44.         
 XL soy            weight     32.         
 UL maize      _dummy_     24.         
 XL surplus        margin      -6.        
ENDATA
