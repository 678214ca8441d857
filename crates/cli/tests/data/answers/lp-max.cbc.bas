NAME          workshop       VALUES
 XU tables         wood     40.         
 XL desks          shelf_order     15.         
 XL shelves        paint_batch     40.         
ENDATA
